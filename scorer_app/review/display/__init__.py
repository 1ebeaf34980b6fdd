"""What the page shows, without Qt: montages, pages of signal, jumps and the ruler."""
