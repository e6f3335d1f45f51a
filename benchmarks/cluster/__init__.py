"""Runs at cluster scale: python -m benchmarks.cluster --help"""
