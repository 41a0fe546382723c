#!/bin/sh
# Double-click this to start Myoscope. Closing the window stops it. It also works on Linux.
app="$(dirname "$0")/app.py"
if [ ! -f "$app" ]; then
  echo "This file was moved out of Myoscope's folder. Put it back beside app.py, and double-click it there."
  exit 1
fi

# A double-click may not see where python.org and Homebrew put Python.
[ "$(uname)" = Darwin ] && PATH="$PATH:/usr/local/bin:/opt/homebrew/bin"
# The newest Python may not have its libraries yet, so those that are known to work come first.
for name in python3.13 python3.12 python3.14 python3.11 python3 python; do
  python=$(command -v "$name") || continue
  # Apple's own is too old, and only offers to install the developer tools.
  [ "$(uname) $python" = "Darwin /usr/bin/python3" ] && continue
  if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
    exec "$python" "$app" "$@"
  fi
done

echo "Myoscope needs Python 3.11 or newer, and this computer does not have it.

  1. Go to python.org/downloads in your browser.
  2. Download Python 3.13 for macOS, and run the installer.
  3. Double-click this file again.

On a school computer, you may have to ask its administrator."
exit 1
