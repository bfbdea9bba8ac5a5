"""What a measurement concluded: its figures, their wording, and the stored file."""
