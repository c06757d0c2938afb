"""What a parameter is: its kinds, chosen voters, and checks that span several."""
