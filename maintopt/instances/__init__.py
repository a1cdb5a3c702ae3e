"""What a problem and a schedule are: typed classes, arrays for kernels, and generators."""
