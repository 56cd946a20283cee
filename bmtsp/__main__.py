from bmtsp.cli import main

main()
