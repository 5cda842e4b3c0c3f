weft-profile 1
# Made up, with every record of version 1. Every later weft must open it, so it never changes.
program Shop
elapsed 2500000000
site 1 shop.c:40
site 2 Take%20Order
site 3 audit_body
site 4 (other)
count 1 commits 1000000
count 1 changed 2000
count 1 total_ns 900000000
count 1 wasted_ns 4000000
count 1 turn_ns 1000000
count 2 commits 250000
count 2 changed 90000
count 2 locked 700
count 2 too_long 6
count 2 evicted 5
count 2 irrevocable 4
count 2 retry 30
count 2 cancelled 2
count 2 failed 1
count 2 partial 1200
count 2 total_ns 1800000000
count 2 wasted_ns 300000000
count 2 waiting_ns 20000000
count 2 turn_ns 450000000
count 3 commits 1
count 3 retry 2
count 3 total_ns 2000000000
count 3 waiting_ns 1999000000
count 4 commits 12
duration 1 9 900000
duration 1 10 100000
duration 2 10 25000
duration 2 11 150000
duration 2 12 50000
duration 2 14 25000
duration 3 30 1
conflict true 30000 2 0x5000a0 Stock 2 0x5000a0 Stock
conflict false 28000 2 0x500048 tills+8 1 0x500040 tills
conflict alias 40 2 0x7f0000200040 - 1 0x7f0000000040 -
conflict false 4000 1 0x500040 tills 2 0x500048 tills+8
conflict unknown 1 3 0x5000c0 open 1 0x5000c0 open
event 2 2 commit 1004500 2250
event 1 1 commit 1000000 700
event 2 2 abort 1000100 1900
event 2 2 turn 1002000 2500
event 3 3 wait 5000 1999000000
end
