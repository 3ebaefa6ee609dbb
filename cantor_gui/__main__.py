import sys

from cantor_gui.launch import main

sys.exit(main())
