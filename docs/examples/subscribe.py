"""Prints one symbol's volatility as it changes: python3 subscribe.py [ENDPOINT]"""
import json
import sys

import zmq

socket = zmq.Context().socket(zmq.SUB)
socket.connect(sys.argv[1] if len(sys.argv) > 1 else "tcp://127.0.0.1:5572")
socket.subscribe(b"vol.WALK|")
while True:
    topic, payload = socket.recv_multipart()
    estimate = json.loads(payload)
    print(estimate["symbol"], f"{estimate['vol']:.1%}", estimate["state"], flush=True)
