from staffopt.cli import main

main()
