"""Tables, from text or a workbook: edge lists, adjacency lists, surveys and matrices."""
