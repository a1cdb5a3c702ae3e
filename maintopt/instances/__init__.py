"""What a problem and a schedule are: typed classes, file formats, generators and bundled examples."""
