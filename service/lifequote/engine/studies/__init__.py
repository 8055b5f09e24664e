"""From experience to rates: exposures, fitted laws, graduation, comparison and turnover."""
