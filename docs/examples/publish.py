"""Publishes a random walk, 100 ticks a second: python3 publish.py [ENDPOINT]"""
import random
import sys
import time

import zmq

socket = zmq.Context().socket(zmq.PUB)
socket.connect(sys.argv[1] if len(sys.argv) > 1 else "tcp://127.0.0.1:5570")
price = 100.0
while True:
    price *= 1 + random.gauss(0, 1e-5)
    socket.send_json({"symbol": "WALK", "time": time.time(), "price": price})
    time.sleep(0.01)
