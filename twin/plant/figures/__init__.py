"""The figures by which a plant is run from day to day, such as its sludge age."""
