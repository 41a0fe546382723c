"""The least Dash app that filters a signal and plots it, to time a start against. Its last argument is the port."""

import socket
import sys


def main() -> None:
    listener = socket.create_server(("127.0.0.1", int(sys.argv[-1])))
    print(f"http://127.0.0.1:{listener.getsockname()[1]}/", flush=True)
    import waitress
    from dash import Dash, dcc
    from scipy import signal

    app, line = Dash(__name__), signal.sosfilt(signal.butter(2, 0.1, output="sos"), [1.0] * 100)
    app.layout = dcc.Graph(id="plot", config={"showSendToCloud": False}, figure={"data": [{"y": line.tolist()}]})
    waitress.serve(app.server, sockets=[listener], threads=8, _quiet=True)


if __name__ == "__main__":
    main()
