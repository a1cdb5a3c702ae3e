"""The command line. A command reads its options, calls the public function of the same name, and prints and saves."""
