from charkit.cli import main

main()
