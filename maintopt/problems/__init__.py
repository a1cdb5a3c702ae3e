"""What a problem is, the methods that all have, and for each problem its methods, parameters and examples."""
