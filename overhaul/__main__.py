from overhaul.cli import main

main()
