"""The kinds of analysis. Each supplies its fit, record, tables, figures and report."""
