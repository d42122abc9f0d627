"""What a terminal shows. Unlike the HTML report it has exact figures, and stays inside the hospital."""
