"""The chip models on a bus that answers, so that a real driver can run with no hardware.

driver -> busio.py, machine.py or smbus.py -> Bench -> the devices, which answer
                                                +----> a buslog, which the ordinary commands read
"""
