from maintopt.cli import main

main()
