"""Users' files to rates or rows, and results to CSV and XLSX."""
