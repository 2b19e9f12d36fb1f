"""Instance files (docs/formats.md). What the model cannot express is refused by name.

reading                      `read`, which tells the formats apart by content, and `write`
json_format                  ridebench's own format
classical                    the text files of the published benchmark sets
vroom, vroom_records         VROOM's JSON
vrplib, vrplib_parts         VRPLIB
json_documents, text_lines   JSON and lines of numbers, with errors that say where
translation                  other tools' loads and prices in our terms
"""
