"""Files in and out: JSON, benchmark text, workbooks and CSV."""
