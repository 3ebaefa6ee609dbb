"""Turns a study's runs into statistics, tables, figures and files."""
