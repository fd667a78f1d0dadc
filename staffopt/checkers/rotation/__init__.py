"""The rules of job rotation: qualified workers fill the places of each post."""
