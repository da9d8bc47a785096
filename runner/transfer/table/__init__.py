"""A CSV file of results from elsewhere: its layout, its cells, and the experiment that it makes."""
