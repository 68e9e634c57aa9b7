"""Readers and writers of files, a folder for each format.

It may import `models` and all below, and never sees the Context. Start at `any_reader` and `any_writer`.
"""
