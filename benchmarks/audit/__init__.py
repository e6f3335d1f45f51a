"""The auditor: it draws combinations of every feature, and checks each run against its export.

It uses racing's public interface only, and does its own arithmetic. To add a feature, draw it in
`scenario.py`, and write what must hold for it in a file of `checks/`.
"""
