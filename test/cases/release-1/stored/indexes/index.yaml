source:
  - @WORK@/set/train/*.arrow

filter: {"md5":[{"name":"x","path":@WORK@/indexes/index_lists/excluded.txt,"type":"list","action":"in","is_valid":false}]}
