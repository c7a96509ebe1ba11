"""The model beside what happened."""
