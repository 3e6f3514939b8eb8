from hrvkit.cli.main import main

main()
