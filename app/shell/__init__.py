"""What every lab shares: the page, its controls, links and exports."""
