from credxl.cli import main

main()
