"""How annual plans are shown. `views` names the function behind each kind of output."""
