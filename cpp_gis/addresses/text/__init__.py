"""The text of an address: its words, street name, house number and postcode."""
