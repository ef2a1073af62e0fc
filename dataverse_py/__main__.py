from dataverse_py.cli import main

main()
