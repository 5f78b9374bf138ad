from apps.fmea.files.reading import open_table, plan_reading, read_lines


def read_worksheet(content, *, name, options):
    """The import page's two steps in one."""
    reading = plan_reading(open_table(content, name=name, sheet=options.sheet), name=name, options=options)
    read_lines(reading, date_order=options.date_order)
    return reading
