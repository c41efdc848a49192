[?&](api_?key|token|password)=[^& ]+
\bAKIA[0-9A-Z]{16}\b
\.(exe|scr|ps1)\b
https?://\d+\.\d+\.\d+\.\d+[:/]
