"""What was read, and what became of each sample?"""
