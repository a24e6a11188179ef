from marketportal.cli import main

main()
