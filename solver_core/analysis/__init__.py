"""From a study's runs to statistics, tables, figures and files."""
