from maintopt.cli.app import main

main()
