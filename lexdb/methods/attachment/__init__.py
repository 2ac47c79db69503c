"""Relations between words by relaxation, after Sekine, Carroll, Ananiadou and Tsujii (1992)."""
