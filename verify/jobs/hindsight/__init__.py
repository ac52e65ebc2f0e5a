"""`run --least-delta-v` finds the least delta-v that would have held a flight's boxes, with hindsight."""
