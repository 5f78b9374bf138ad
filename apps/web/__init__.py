"""What every page and API route shares: forms, paging, figures, charts, downloads and errors."""
