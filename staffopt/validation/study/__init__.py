"""Studies: instances by methods by seeds, stored so that they resume, and summed up with statistics."""
