"""Lists of assets and components from files: `rows` reads, `plans` compares, `jobs` stores."""
