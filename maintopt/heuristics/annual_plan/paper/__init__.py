"""The methods of Coelho, Souza and Cota, true to their description. They know only the paper's rules."""
