"""What did the capacity test find?"""
