META
key;value
description;An invented election
num_projects;5
num_votes;6
budget;50000
vote_type;approval
PROJECTS
project_id;cost;name
1;32000;Playground
2;18000;Bike racks
3;21000;Street trees
4;9000;Chess tables
5;26000;Lit footpath
VOTES
voter_id;vote
1;1,2
2;1,3,4
3;3,5
4;1,5
5;2,3
6;1,3
