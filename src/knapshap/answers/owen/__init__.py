"""Owen and Banzhaf–Owen values: shares for agents who act in unions."""
