"""What two or more methods use. No method imports another, so what they have in common lives here."""
