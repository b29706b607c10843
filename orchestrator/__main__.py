from epsfront.cli.main import main

main()
