"""What the truss page asks of the service: its form, its files, and what it draws."""
