"""What a depot posts: paddles, and the sheets that both the report and the workbook hold."""
